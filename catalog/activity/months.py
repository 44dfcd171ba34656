"""Calendar months, in the site's time zone."""

from datetime import date, datetime
from typing import NamedTuple

from django.utils import timezone
from django.utils.formats import date_format


class Month(NamedTuple):
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"

    def plus(self, months: int) -> "Month":
        year, rest = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, rest + 1)

    @property
    def start(self) -> datetime:
        return timezone.make_aware(datetime(self.year, self.number, 1))

    @property
    def label(self) -> str:
        return date_format(self.start, "YEAR_MONTH_FORMAT")
