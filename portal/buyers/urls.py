from django.urls import path

from portal.buyers.views import backorders, decisions, home, order_list, scorecards

urlpatterns = [
    path("overview/", home.buyer_home, name="buyer-home"),
    path("overview/exceptions/", decisions.exception_list, name="exceptions"),
    path("overview/exceptions/decide/", decisions.decide_selected, name="exceptions-decide"),
    path("orders/", order_list.order_list, name="orders"),
    path("backorders/", backorders.backorders, name="backorders"),
    path("scorecards/", scorecards.scorecards, name="scorecards"),
    path("scorecards/<id:supplier_id>/", scorecards.scorecard, name="scorecard"),
]
