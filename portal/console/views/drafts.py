"""Drafting a profile from a buyer's samples: give them, answer the questions, compare, save."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from pydantic import TypeAdapter, ValidationError

from portal.console.editor.state import LAYOUT_KEYS, LayoutState
from portal.console.fields import ConsoleForm
from portal.console.profile_forms import ProfileForm, name_field
from portal.console.profile_labels import WORDS
from portal.console.sample import require_usable, save_profile
from portal.console.samples.comparison import compare
from portal.console.samples.drafting import Draft, draft_profile
from portal.console.samples.pairs import LARGEST_FILE, find_pairs, require_room
from portal.console.views.partnerships import page_or_form
from portal.console.views.profiles import editor_page
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.partners.access import actor_of, admin_only
from portal.partners.profiles import SamplePair, build_profile

_SAMPLES = TypeAdapter(list[SamplePair])


class NameForm(ConsoleForm):
    title = forms.CharField(max_length=100, label=WORDS["title"].label, help_text=WORDS["title"].hint)
    name = name_field()


@page_or_form
@admin_only
def draft_page(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return render(request, "console/draft_start.html")
    answers = {key[2:]: request.POST.get(key, "") for key in request.POST if key.startswith("q_")}
    try:
        draft = draft_profile(_samples(request), answers)
    except Refusal as refusal:
        return render(request, "console/draft_start.html", {"refusals": refusal.reasons})
    identity = {"name": draft.name, "title": draft.title}
    step = request.POST.get("step")
    form = NameForm(request.POST) if step else NameForm(initial=identity)
    if form.is_valid() and draft.guesses:
        open_count = counted(len(draft.guesses), "question")
        form.refuse(Refusal(f"Answer the {open_count} still marked “Choose from the guide”. No code is guessed."))
    elif form.is_valid():
        settings = {**draft.settings, **form.cleaned_data, "samples": [each.model_dump() for each in draft.samples]}
        if step == "edit":
            return _in_editor(request, settings)
        try:
            saved = save_profile(build_profile(settings), replaces=0, by=actor_of(request))
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            messages.success(request, f"{saved.title} is saved. Choose it in a partnership's settings to use it.")
            return redirect("profile", saved.name)
    context = {"form": form, "draft": draft, "samples": _SAMPLES.dump_json(draft.samples).decode()}
    return render(request, "console/draft.html", context | _outcome(draft, identity))


def _samples(request: HttpRequest) -> list[SamplePair]:
    if "samples" in request.POST:
        try:
            samples = _SAMPLES.validate_json(request.POST.get("samples", ""))
        except ValidationError:
            samples = []
        if not samples:
            raise Refusal("The samples were damaged on their way here. Give them again.")
        require_room(samples)
        return samples
    files = [(each.name or "The file", each.read(LARGEST_FILE + 1)) for each in request.FILES.getlist("files")]
    pasted = {"The pasted order": "order", "The pasted reply": "reply"}
    files += [(words, text.encode()) for words, name in pasted.items() if (text := request.POST.get(name, "").strip())]
    return find_pairs(files)


def _outcome(draft: Draft, identity: dict[str, str]) -> dict[str, Any]:
    comparisons = []
    try:
        profile = build_profile(draft.settings | identity)
        comparisons = [compare(each, profile) for each in draft.samples]
        require_usable(profile)
    except Refusal as refusal:
        return {"comparisons": comparisons, "problems": refusal.reasons}
    return {"comparisons": comparisons}


def _in_editor(request: HttpRequest, settings: dict[str, Any]) -> HttpResponse:
    """A layout with faults opens too, since the editor is where they are mended."""
    form = ProfileForm(None, build_profile({key: each for key, each in settings.items() if key not in LAYOUT_KEYS}))
    form.layouts = LayoutState({key: each for key, each in settings.items() if key in LAYOUT_KEYS})
    try:
        shown = build_profile(settings)
    except Refusal:
        shown = None
    return editor_page(request, form, shown, None)
