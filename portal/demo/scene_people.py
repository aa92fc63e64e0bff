"""Each kind of person once: read-only, in two organisations, deactivated, invited."""

from portal.demo import cast
from portal.demo.stage import Stage
from portal.partners.actors import Actor
from portal.partners.models import Membership, Organisation, User
from portal.partners.users import invitations, people, two_step

Role = Membership.Role


def play(stage: Stage) -> None:
    admin = Actor.of(User.objects.get(email=cast.ADMIN[1]))
    lead = stage.person(cast.TINDALE)
    tindale, marlowe, ostrander = (
        Organisation.objects.get(name=company.name) for company in (cast.TINDALE, cast.MARLOWE, cast.OSTRANDER)
    )
    with stage.at(24 * 40):
        agent = User.objects.create_user("dana@brightwater.example", name="Dana Feld")
        for organisation in (tindale, marlowe):
            people.add_membership(agent, organisation, Role.MEMBER, by=admin)
        accountant = User.objects.create_user("priya@tindale.example", name="Priya Nandakumar")
        people.add_membership(accountant, tindale, Role.READ_ONLY, by=admin)
        leaver = User.objects.create_user("walt@tindale.example", name="Walt Emberly")
        people.add_membership(leaver, tindale, Role.MEMBER, by=admin)
    with stage.at(24 * 6):
        people.deactivate(leaver, by=lead)
        two_step.set_required(ostrander, required=True, by=stage.person(cast.OSTRANDER))
    with stage.at(20):
        invitations.invite("jo@tindale.example", tindale, Role.MEMBER, by=lead)
