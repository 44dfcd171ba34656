"""Lets a template ask whether mail is set up."""

from django import template

from catalog.mail.outbox import is_on

register = template.Library()
register.simple_tag(is_on, name="mail_is_on")
