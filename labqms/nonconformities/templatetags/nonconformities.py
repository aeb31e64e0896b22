"""For the pages of work and of items, whose apps cannot import this one."""

from django import template

from labqms.nonconformities import doubts, electrodes, holds, repeats
from labqms.traceability import reliance

register = template.Library()

register.filter(doubts.rulings_on)
register.filter(doubts.doubts_about)
register.filter(doubts.ignores_the_error)
register.filter(electrodes.is_unanswered)
register.filter(holds.holds_on)
register.filter(repeats.is_outstanding)
register.filter(repeats.repeat_of)
register.filter("repeats_owed", repeats.orders_for)
register.filter(reliance.measurements_bereft_of)
register.filter(reliance.measurements_resting_only_on)
