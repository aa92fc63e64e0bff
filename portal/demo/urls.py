from django.urls import path

from portal.demo.views import enter

urlpatterns = [path("demo/enter/<slug:role>/", enter, name="demo-enter")]
