"""Managing other people. An admin manages everyone.

A lead manages memberships of its own organisation, and an account only if that account reaches nowhere else.
"""

from django.db import transaction
from django.db.models import QuerySet

from portal.core.errors import Forbidden, Refusal
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import ROLE_WORDS, Invitation, Membership, Organisation, User
from portal.partners.users import attempts, invitations, two_step
from portal.partners.users.credentials import checked_email, checked_name, checked_role, require_good_password


def require_manager(by: Actor) -> None:
    if not (by.is_admin or by.leads):
        raise Forbidden("Only an admin or an organisation's lead can manage people.")


def managed_organisations(by: Actor) -> QuerySet[Organisation]:
    return Organisation.objects.all() if by.is_admin else Organisation.objects.filter(pk__in=by.leads)


def managed_memberships(by: Actor) -> QuerySet[Membership]:
    return Membership.objects.all() if by.is_admin else Membership.objects.filter(organisation__in=by.leads)


def managed_invitations(by: Actor) -> QuerySet[Invitation]:
    return Invitation.objects.all() if by.is_admin else Invitation.objects.filter(organisation__in=by.leads)


def managed_people(by: Actor) -> QuerySet[User]:
    return User.objects.all() if by.is_admin else User.objects.filter(pk__in=managed_memberships(by).values("user"))


def controls_account(by: Actor, user: User) -> bool:
    """Whether `by` may do what affects the person everywhere, such as deactivating them."""
    if by.is_admin:
        return True
    theirs = set(user.memberships.values_list("organisation_id", flat=True))
    return bool(theirs) and theirs <= by.leads and not user.is_admin


@transaction.atomic
def create_admin(email: str, name: str, password: str, *, by: Actor) -> User:
    by.require_admin()
    email = checked_email(email)
    name = checked_name(name)
    if User.objects.filter(email=email).exists():
        raise Refusal(f"{email} already has an account. To get back into it as an admin, add --recover.")
    require_good_password(password, User(email=email, name=name))
    user = User.objects.create_user(email, password, name=name, is_admin=True)
    audit.record(by, "person.created", user.subject, f"Created the admin {user.email}")
    return user


@transaction.atomic
def recover_admin(email: str, password: str, *, by: Actor) -> User:
    """For an installation whose admins are locked out: a new password, no two-step sign-in, and no old session."""
    by.require_admin()
    user = User.objects.select_for_update().filter(email=checked_email(email)).first()
    if user is None:
        raise Refusal(f"{email} has no account. To create one, leave out --recover.")
    require_good_password(password, user)
    before = {"admin": user.is_admin, "active": user.is_active, "two_step": two_step.remove(user)}
    user.set_password(password)
    user.is_admin = True
    user.is_active = True
    user.deactivated_by_admin = False
    user.save()
    summary = f"Recovered the admin {user.email}"
    after = {"admin": True, "active": True, "two_step": False}
    audit.record(by, "person.recovered", user.subject, summary, before=before, after=after)
    return user


@transaction.atomic
def add_membership(user: User, organisation: Organisation, role: str, *, by: Actor) -> None:
    """A lead cannot: it invites, and the person decides."""
    by.require_admin()
    user = _locked(user)
    if not user.memberships.get_or_create(organisation=organisation, defaults={"role": checked_role(role)})[1]:
        raise Refusal(f"{user} already belongs to {organisation}.")
    Invitation.objects.filter(email=user.email, organisation=organisation).delete()
    summary = f"Added {user.email} to {organisation} as a {ROLE_WORDS[role]}"
    audit.record(by, "person.added", user.subject, summary, after={"organisation": organisation.name, "role": role})


@transaction.atomic
def set_role(membership: Membership, role: str, *, by: Actor) -> None:
    by.require_manager(membership.organisation)
    user = _locked(membership.user)
    old = _role_now(membership)
    if checked_role(role) != old:
        Membership.objects.filter(pk=membership.pk).update(role=role)
        summary = f"Made {user.email} a {ROLE_WORDS[role]} of {membership.organisation}"
        audit.record(by, "person.role_changed", user.subject, summary, before={"role": old}, after={"role": role})
        invitations.withdraw_unbacked(user, by=by)


@transaction.atomic
def remove_membership(membership: Membership, *, by: Actor) -> None:
    by.require_manager(membership.organisation)
    user = _locked(membership.user)
    before = {"organisation": membership.organisation.name, "role": _role_now(membership)}
    Membership.objects.filter(pk=membership.pk).delete()
    summary = f"Removed {user.email} from {membership.organisation}"
    audit.record(by, "person.removed", user.subject, summary, before=before)
    invitations.withdraw_unbacked(user, by=by)


@transaction.atomic
def set_admin(user: User, is_admin: bool, *, by: Actor) -> None:
    by.require_admin()
    if not is_admin:
        _require_another_admin(user)
    user = _locked(user)
    if user.is_admin != is_admin:
        user.is_admin = is_admin
        user.save(update_fields=["is_admin"])
        summary = f"{user.email} is {'now' if is_admin else 'no longer'} an admin"
        before, after = {"admin": not is_admin}, {"admin": is_admin}
        audit.record(by, "person.admin_changed", user.subject, summary, before=before, after=after)
        invitations.withdraw_unbacked(user, by=by)


@transaction.atomic
def deactivate(user: User, *, by: Actor) -> None:
    if by.is_admin:
        _require_another_admin(user)
    user = controlled(user, by)
    if user == by.user:
        raise Refusal("You cannot deactivate your own account. Ask another lead or admin.")
    if user.is_active:
        user.is_active = False
        user.deactivated_by_admin = by.is_admin
        user.session_epoch += 1
        user.save(update_fields=["is_active", "deactivated_by_admin", "session_epoch"])
        _record_activity(user, by)
        invitations.withdraw_unbacked(user, by=by)


@transaction.atomic
def reactivate(user: User, *, by: Actor) -> None:
    user = controlled(user, by)
    if user.deactivated_by_admin and not by.is_admin:
        raise Forbidden(f"An admin deactivated {user}, so only an admin can reactivate them.")
    if not user.is_active:
        user.is_active = True
        user.deactivated_by_admin = False
        user.save(update_fields=["is_active", "deactivated_by_admin"])
        _record_activity(user, by)


@transaction.atomic
def reset_two_step(user: User, *, by: Actor) -> None:
    """For a lost phone, which may be signed in: so the person's sessions end too."""
    user = controlled(user, by)
    if user == by.user:
        raise Refusal("Change your own two-step sign-in under Your account.")
    if not two_step.remove(user):
        raise Refusal(f"{user} does not use two-step sign-in.")
    user.session_epoch += 1
    user.save(update_fields=["session_epoch"])
    attempts.forgive(attempts.for_code(user))
    summary = f"Reset the two-step sign-in of {user.email}"
    audit.record(
        by, "person.two_step_reset", user.subject, summary, before={"two_step": True}, after={"two_step": False}
    )


def controlled(user: User, by: Actor) -> User:
    """The person, read again under a lock, so that they cannot join another organisation between check and change."""
    user = _locked(user)
    if not controls_account(by, user):
        raise Forbidden(f"{user} has access beyond the organisations that you lead, so only an admin can do this.")
    return user


def _locked(user: User) -> User:
    return User.objects.select_for_update(no_key=True).get(pk=user.pk)


def _role_now(membership: Membership) -> str:
    role = Membership.objects.filter(pk=membership.pk).values_list("role", flat=True).first()
    if role is None:
        raise Refusal(f"{membership.user} no longer belongs to {membership.organisation}.")
    return role


def _require_another_admin(user: User) -> None:
    # Locking them all, in one order, stops two admins from removing each other at the same moment.
    admins = User.objects.select_for_update(no_key=True).filter(is_admin=True, is_active=True).order_by("pk")
    if list(admins) == [user]:
        raise Refusal(f"{user} is the last admin. Make someone else an admin first.")


def _record_activity(user: User, by: Actor) -> None:
    verb = "reactivated" if user.is_active else "deactivated"
    before, after = {"active": not user.is_active}, {"active": user.is_active}
    audit.record(by, f"person.{verb}", user.subject, f"{verb.capitalize()} {user.email}", before=before, after=after)
