"""Listing, copying, editing, exporting and importing profiles."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_POST

from portal.console.editor.items import editor_of, faults_of
from portal.console.editor.starting_points import starting_points
from portal.console.editor.state import LayoutState
from portal.console.editor.steps import take_step
from portal.console.editor.stored_orders import order_preview
from portal.console.onboarding import save_profile
from portal.console.profile_deletion import delete_profile, why_kept
from portal.console.profile_forms import ProfileForm
from portal.console.sample import SamplesBroken, require_usable, sample_855, with_kept_samples
from portal.console.samples.comparison import compare
from portal.console.samples.pairs import LARGEST_FILE as LARGEST_SAMPLE
from portal.console.views.partnerships import page_or_form
from portal.core.downloads import download
from portal.core.errors import Refusal
from portal.core.typed_input import read_id, without_nul
from portal.partners.access import actor_of, admin_only
from portal.partners.models import Partnership, StoredProfile, find_profile
from portal.partners.profiles import DEFAULT, Profile, shipped_profiles
from portal.partners.stored_profiles import LARGEST_FILE, all_profiles, read_profile, write_profile

_REVISIONS_SHOWN = 20


class ImportForm(forms.Form):
    file = forms.FileField(label="Profile file", help_text="You see it in the editor before anything is saved.")


def _profile(name: str) -> Profile:
    try:
        return find_profile(without_nul(name))
    except Refusal:
        raise Http404 from None


@page_or_form
@admin_only
def profiles(request: HttpRequest) -> HttpResponse:
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    if form.is_valid():
        try:
            imported = read_profile(form.cleaned_data["file"].read(LARGEST_FILE + 1))
            require_usable(imported)
        except Refusal as refusal:
            form.add_error("file", forms.ValidationError(refusal.reasons))
        else:
            return _review_import(request, imported)
    uses = dict(Partnership.objects.values_list("profile_name").annotate(Count("pk")))
    rows = [(each, each.name in shipped_profiles(), uses.get(each.name, 0)) for each in all_profiles()]
    return render(
        request, "console/profiles.html", {"rows": rows, "form": form, "starting_points": starting_points().values()}
    )


def _review_import(request: HttpRequest, imported: Profile) -> HttpResponse:
    stored = StoredProfile.objects.filter(name=imported.name).order_by("revision").last()
    start = _copy_of(imported) if imported.name in shipped_profiles() else imported
    if stored:
        start = with_kept_samples(start, stored.profile)
    form = ProfileForm(None, start, stored.revision if stored else 0)
    return editor_page(request, form, start, stored.profile if stored else None, is_import=True)


def _copy_of(profile: Profile) -> Profile:
    taken = {each.name for each in all_profiles()}
    names = (f"{profile.name[:40]}-copy{'' if n == 1 else f'-{n}'}" for n in range(1, len(taken) + 2))
    name = next(name for name in names if name not in taken)
    return profile.model_copy(update={"name": name, "title": f"{profile.title[:90]} (copy)"})


@page_or_form
@admin_only
def new_profile(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        return _save(request, None)
    if name := request.GET.get("start"):
        if name not in starting_points():
            raise Http404
        start = starting_points()[name]
    else:
        start = _copy_of(_profile(request.GET.get("copy") or DEFAULT))
    return editor_page(request, ProfileForm(None, start), start, None)


@page_or_form
@admin_only
def profile_page(request: HttpRequest, name: str) -> HttpResponse:
    profile = _profile(name)
    if request.method == "POST":
        if name in shipped_profiles():
            raise Refusal("A shipped profile cannot be changed. Copy it, and change the copy.")
        return _save(request, profile)
    return editor_page(request, ProfileForm(None, profile, profile.revision), profile, profile)


def _save(request: HttpRequest, existing: Profile | None) -> HttpResponse:
    data = request.POST.copy()
    data.update({"name": existing.name} if existing else {"replaces": "0"})
    form = ProfileForm(data)
    shown = form.profile if form.is_valid() else None
    breaks_samples = False
    if shown:
        replaces, despite_samples = (form.cleaned_data[name] for name in ("replaces", "despite_samples"))
        try:
            saved, release = save_profile(
                shown, replaces=replaces, by=actor_of(request), despite_samples=despite_samples
            )
        except Refusal as refusal:
            breaks_samples = isinstance(refusal, SamplesBroken)
            form.refuse(refusal)
        else:
            use = "Replies use it from now on." if existing else "Choose it in a partnership's settings to use it."
            news = f"{saved.title} is saved as revision {saved.revision}. {use} {release.summary}"
            messages.success(request, news.strip())
            return redirect("profile", saved.name)
    return editor_page(request, form, shown, existing, breaks_samples=breaks_samples)


def editor_page(
    request: HttpRequest, form: ProfileForm, shown: Profile | None, existing: Profile | None, **flags: bool
) -> HttpResponse:
    """`shown` is None while the form has errors. The `flags` are the template's."""
    context: dict[str, Any] = {
        "form": form,
        "existing": existing,
        "editor": editor_of(form.layouts),
        **flags,
        **_previews(request, shown),
    }
    if existing:
        form.fields["name"].widget.attrs["readonly"] = True
        revisions = StoredProfile.objects.filter(name=existing.name).defer("data").order_by("-revision")
        context |= {
            "is_shipped": existing.name in shipped_profiles(),
            "can_delete": not why_kept(existing.name),
            "revisions": revisions[:_REVISIONS_SHOWN],
            "uses": Partnership.objects.filter(profile_name=existing.name).count(),
        }
    return render(request, "console/profile.html", context)


def _previews(request: HttpRequest, profile: Profile | None) -> dict[str, Any]:
    if profile is None:
        return {}
    number, chosen = (request.POST.get(name, "") for name in ("preview_number", "preview_order"))
    return {
        "sample": sample_855(profile),
        "comparisons": [compare(each, profile) for each in profile.samples],
        "on_order": order_preview(profile, number, chosen, by=actor_of(request)),
    }


@require_POST
@admin_only
def edit_layout(request: HttpRequest) -> HttpResponse:
    state = LayoutState.posted(request.POST)
    files = [(each.name or "The file", each.read(LARGEST_SAMPLE + 1)) for each in request.FILES.getlist("sample_files")]
    refusals = []
    try:
        take_step(state, request.POST, files)
    except Refusal as refusal:
        refusals = refusal.reasons
    response = render(request, "console/layout/editor.html", {"editor": editor_of(state), "refusals": refusals})
    response["HX-Trigger-After-Swap"] = "layout-edited"
    return response


@require_POST
@admin_only
def preview(request: HttpRequest) -> HttpResponse:
    form = ProfileForm(request.POST)
    context = {
        "form": form,
        "faults": faults_of(form.layouts),
        **_previews(request, form.profile if form.is_valid() else None),
    }
    return render(request, "console/sample.html", context)


@require_POST
@admin_only
def delete(request: HttpRequest, name: str) -> HttpResponse:
    profile = _profile(name)
    try:
        delete_profile(profile.name, by=actor_of(request))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("profile", profile.name)
    messages.success(request, f"{profile.title} is deleted.")
    return redirect("profiles")


@require_GET
@admin_only
def export(request: HttpRequest, name: str) -> HttpResponse:
    profile = _profile(name)
    revision = request.GET.get("revision", "")
    if revision and revision != str(profile.revision):
        number = read_id(revision, most_digits=9)  # a 32-bit column
        if number is None:
            raise Http404
        profile = get_object_or_404(StoredProfile, name=name, revision=number).profile
    return download(write_profile(profile), f"{profile.name}-{profile.revision}.json", "application/json")
