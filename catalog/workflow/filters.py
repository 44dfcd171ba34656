"""The count of work in the navigation."""

from django import template
from django.contrib.auth.models import User

from catalog.workflow.reviews import count_of_work

register = template.Library()


@register.simple_tag
def work_count(user: User) -> int:
    return count_of_work(user)
