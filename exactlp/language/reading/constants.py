"""Whether a value from outside a function is what its source says.

Python can only have gone wrong by way of a float or of one of numpy's integers. A value whose history has no room for
that is taken as it is. Any other history is run again in the language, and must give the same value.
"""

from collections.abc import Callable
from contextlib import suppress

from exactlp.language.reading import history
from exactlp.language.reading.history import Site
from exactlp.language.reading.library_names import meaning_of
from exactlp.language.reading.replay import Replay, Rereader
from exactlp.language.reading.risks import Risk, risk_at
from exactlp.language.reading.slices import history_of
from exactlp.language.reading.surroundings import is_authors
from exactlp.language.reading.values import agree, holds_machine_numbers, is_data, is_identical
from exactlp.reals.unknowns import Outside


class Constants:
    def __init__(self, new_reader: Callable[[], Rereader]) -> None:
        self._new_reader = new_reader
        self._verdicts: dict[object, tuple[object, object | Outside]] = {}

    def vouched(self, value: object, find_sites: Callable[[], list[Site]]) -> object:
        """The value, with exact numbers for its machine numbers if its history gives them. Raises Outside."""
        if not (is_data(value) or is_authors(value) or meaning_of(value)):
            return value
        sites = [each for each in find_sites() if is_data(value) or history.is_chosen(each)]
        if (key := (id(value), *(each.key for each in sites))) not in self._verdicts:
            self._verdicts[key] = value, Outside("it is computed from itself") if is_data(value) else value
            try:
                self._verdicts[key] = value, self._vouched(value, sites)
            except Outside as reason:
                self._verdicts[key] = value, reason
        if isinstance(found := self._verdicts[key][1], Outside):
            raise found
        return found

    def _is_vouched(self, value: object, find_sites: Callable[[], list[Site]]) -> bool:
        with suppress(Outside):
            self.vouched(value, find_sites)
            return True
        return False

    def _vouched(self, value: object, sites: list[Site]) -> object:
        risk, is_machines = risk_at(sites, self._is_vouched), holds_machine_numbers(value)
        if Risk.MAKES not in risk or not (is_machines or Risk.HIDES in risk):
            return value
        replay = Replay(self._new_reader())
        sights = replay.sights(sites)
        given = [each for site in sites for each in history.sites_of_arguments(site.where, history_of(site).own)]
        is_found = any(is_identical(each.plain, value) for each in sights)
        has_parameters = any(history.parameters_of(site.where) for site in sites)
        if has_parameters and not is_found and risk_at(given, self._is_vouched) != Risk.BOTH:
            sights = replay.sights(sites, from_calls=False)  # its function was called where no source shows
        own = [each for each in sights if is_identical(each.plain, value)]
        if not own and replay.obstacle:
            raise Outside(f"it may have been rounded, and cannot be computed again: {replay.obstacle}")
        # A history that is right throughout, and gives another value, shows that this one was set from elsewhere.
        is_accounted_for = own or (sights and not has_parameters)
        if not (is_accounted_for and all(agree(each.exact, each.plain) for each in own or sights)):
            raise Outside("it is not what its source gives exactly (compute it in the function, or write it out)")
        if not (own and is_machines):
            return value
        if not all(agree(own[0].exact, each.exact) for each in own):
            raise Outside("its float stands for several numbers (compute it in the function)")
        return own[0].exact
