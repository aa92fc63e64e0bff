from django.urls import path

from portal.console.views import attention, check_file, drafts, imports, partnerships, profiles

urlpatterns = [
    path("to-do/", attention.attention_page, name="attention"),
    path("partnerships/", partnerships.partnerships, name="partnerships"),
    path("partnerships/new/", partnerships.new_partnership, name="partnership-new"),
    path("partnerships/suppliers.xlsx", imports.blank_sheet, name="suppliers-sheet"),
    path("partnerships/<id:partnership_id>/", partnerships.partnership_page, name="partnership"),
    path("partnerships/<id:partnership_id>/settings/", partnerships.settings_page, name="partnership-settings"),
    path("partnerships/<id:partnership_id>/state/", partnerships.state, name="partnership-state"),
    path("partnerships/<id:partnership_id>/numbers/", partnerships.numbers, name="partnership-numbers"),
    path("partnerships/<id:partnership_id>/invite/", partnerships.invite, name="partnership-invite"),
    path("partnerships/<id:partnership_id>/import/", imports.import_page, name="suppliers-import"),
    path("profiles/", profiles.profiles, name="profiles"),
    path("profiles/new/", profiles.new_profile, name="profile-new"),
    path("profiles/preview/", profiles.preview, name="profile-preview"),
    path("profiles/layout/", profiles.edit_layout, name="profile-layout"),
    path("profiles/draft/", drafts.draft_page, name="profile-draft"),
    # Under a word of its own, so that a profile may be called "new".
    path("profiles/named/<slug:name>/", profiles.profile_page, name="profile"),
    path("profiles/named/<slug:name>/export/", profiles.export, name="profile-export"),
    path("profiles/named/<slug:name>/delete/", profiles.delete, name="profile-delete"),
    path("check/", check_file.check_file, name="check-file"),
]
