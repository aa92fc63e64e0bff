"""For a person's page, whose own package lies below the API and knows nothing of tokens."""

from django import template

from portal.api import tokens
from portal.api.models import Token
from portal.partners.actors import Actor
from portal.partners.models import User

register = template.Library()


@register.simple_tag
def tokens_made_by(person: User, actor: Actor) -> list[Token]:
    return list(tokens.made_by(person, by=actor))
