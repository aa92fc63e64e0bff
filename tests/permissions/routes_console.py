from portal.partners.actors import SYSTEM
from portal.partners.profiles import shipped_profiles
from portal.partners.stored_profiles import store_profile
from tests.permissions.table import SIGN_IN, Route

PAGE = (SIGN_IN, 403, 403, 403, 403, 200)
ACTION = (SIGN_IN, 403, 403, 403, 403, 302)


def partnership(scene):
    return [scene.world.partnership.pk]


def stored(scene):
    profile = shipped_profiles()["generic"].with_settings({"name": "own"})
    return [store_profile(profile, replaces=0, by=SYSTEM).name]


ROUTES = [
    *(
        Route(name, method, PAGE)
        for name in ("partnerships", "partnership-new", "profiles", "profile-new", "profile-draft", "check-file")
        for method in ("GET", "POST")
    ),
    Route("partnership", "GET", PAGE, partnership),
    Route("partnership-settings", "GET", PAGE, partnership),
    Route("partnership-settings", "POST", PAGE, partnership),
    Route("partnership-state", "POST", ACTION, partnership, lambda scene: {"state": "paused"}),
    Route("partnership-numbers", "POST", ACTION, partnership, lambda scene: {"next_group": "70"}),
    Route("partnership-invite", "POST", ACTION, partnership, lambda s: {"email": "n@example.com", "side": "supplier"}),
    Route("suppliers-import", "GET", PAGE, partnership),
    Route("suppliers-import", "POST", PAGE, partnership),
    Route("suppliers-sheet", "GET", PAGE),
    Route("profile", "GET", PAGE, stored),
    Route("profile", "POST", PAGE, stored),
    Route("profile-export", "GET", PAGE, stored),
    Route("profile-delete", "POST", ACTION, stored),
    Route("profile-layout", "POST", PAGE),
    Route("profile-preview", "POST", PAGE),
]
