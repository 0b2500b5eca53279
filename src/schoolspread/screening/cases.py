"""The cases of a batch of schools, in order of infection."""

import numpy as np

from schoolspread.screening.draws import IMMUNE, Draws, Indices
from schoolspread.screening.profiles import MAX_AGE


class Cases:
    """A list that only grows, so that the cases of any run of days are one slice of its columns."""

    def __init__(self, draws: Draws) -> None:
        self._draws = draws
        room = draws.infected_on.size
        self.pupil = np.empty(room, dtype=np.intp)
        self.group = np.empty(room, dtype=np.intp)
        self.infected_on = np.empty(room, dtype=np.intp)
        self.onset_on = np.empty(room, dtype=np.int16)
        self.transmission = np.empty(room)
        self.new_by_day: dict[int, Indices] = {}
        self._count = 0
        self._count_by_day: dict[int, int] = {}
        first = draws.infected_at_start
        days = draws.infected_on[first]
        for day in range(1 - len(draws.setting.infectiousness), 1):
            self.add(first[days == day], day)

    def add(self, pupils: Indices, day: int) -> None:
        """Record all the pupils infected on `day`; call it once for each day, in order."""
        draws, setting = self._draws, self._draws.setting
        new = slice(self._count, self._count + pupils.size)
        school = pupils // setting.pupils
        (ill,) = draws.symptomatic.take(pupils).nonzero()
        self.pupil[new] = pupils
        self.group[new] = pupils // setting.year_group_size
        self.infected_on[new] = day
        self.onset_on[new] = IMMUNE
        self.onset_on[new][ill] = day + draws.onset_ages(pupils[ill])
        relative = draws.asymptomatic_infectiousness[school]
        relative[ill] = 1
        self.transmission[new] = draws.K[school] * relative
        self.new_by_day[day] = np.bincount(school, minlength=draws.replicates)
        self._count = self._count_by_day[day] = new.stop

    def aged_up_to(self, age: int, day: int) -> slice:
        """The cases whose infection age on `day` is from 1 to `age`."""
        return slice(self._count_by_day.get(day - age - 1, 0), self._count_by_day[day - 1])

    def before(self, day: int) -> slice:
        """Everyone infected before `day`."""
        return self.aged_up_to(day + MAX_AGE, day)
