from django import template

from certificates.turnaround import other_turnaround

register = template.Library()
register.simple_tag(other_turnaround)
