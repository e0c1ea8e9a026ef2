"""A register as plainly as it can be written, with none of its code. Candidate Pk has donor Dk."""

from copy import deepcopy


def own(donor):
    return "P" + donor[1] if donor[0] == "D" else None


class Model:
    """Each method that records returns whether the entry is possible."""

    def __init__(self, people):
        self.status = dict.fromkeys(people, "active")
        self.bridges = set()
        self.bars = set()
        self.exchanges = {}  # id: {"approved": bool, "steps": {(donor, candidate): outcome}}

    def copy(self):
        return deepcopy(self)

    def pending(self, approved=False):
        return {
            arc: number
            for number, exchange in self.exchanges.items()
            for arc, outcome in exchange["steps"].items()
            if outcome == "pending" and (exchange["approved"] or not approved)
        }

    def donors(self, candidate):
        return [each for each in self.status if own(each) == candidate]

    def is_owed(self, candidate):
        has_given = any(self.status[each] == "donated" for each in self.donors(candidate))
        return has_given and self.status[candidate] != "transplanted"

    def in_pool(self):
        held = {person for arc in self.pending(approved=True) for person in arc}
        return {
            person
            for person, status in self.status.items()
            if person[0] == "P" and status == "active" and person not in held
            if self.is_owed(person) or "active" in map(self.status.get, self.donors(person))
        }

    def lose(self, arcs):
        """Give up some steps, and then any whose donor's own candidate would get nothing."""
        for arc, number in self.pending().items():
            if arc in arcs:
                self.exchanges[number]["steps"][arc] = "lost"
        served = {candidate for _, candidate in self.pending()}
        unfed = [
            (donor, candidate)
            for donor, candidate in self.pending()
            if own(donor) and donor not in self.bridges and own(donor) not in served
        ]
        if unfed:
            self.lose(unfed)

    def set_status(self, person, status):
        now = self.status[person]
        status = "bridge" if status == "active" and person in self.bridges else status
        if now == status or now in ("transplanted", "donated", "died"):
            return False
        if own(person) and status != "withdrawn":
            others = [each for each in self.donors(own(person)) if each != person]
            waiting = [e for e in others if e in self.bridges and self.status[e] != "withdrawn"]
            if waiting or "donated" in map(self.status.get, others):
                return False
            if self.status[own(person)] == "transplanted" and person not in self.bridges:
                return False
        self.status[person] = status
        if status not in ("active", "bridge"):
            self.lose([arc for arc in self.pending() if person in arc])
        return True

    def positive(self, arc):
        self.bars.add(arc)
        self.lose([arc])
        return True

    def lift(self, arc):
        was_barred = arc in self.bars
        self.bars.discard(arc)
        return was_barred

    def run(self, exchanges):
        """Take a run's exchanges, as arcs by id. Every other proposal lapses."""
        proposals = self.pending().keys() - self.pending(approved=True).keys()
        self.lose([arc for arc in proposals if self.pending()[arc] not in exchanges])
        for number, arcs in exchanges.items():
            self.exchanges.setdefault(
                number, {"approved": False, "steps": dict.fromkeys(arcs, "pending")}
            )

    def approve(self, number):
        if number not in self.pending().values() or self.exchanges[number]["approved"]:
            return False
        self.exchanges[number]["approved"] = True
        return True

    def cancel(self, number):
        arcs = [arc for arc, each in self.pending().items() if each == number]
        self.lose(arcs)
        return bool(arcs)

    def transplant(self, arc):
        if arc not in self.pending(approved=True):
            return False
        donor, candidate = arc
        self.exchanges[self.pending()[arc]]["steps"][arc] = "transplanted"
        self.status |= {donor: "donated", candidate: "transplanted"}
        due = {giver for giver, _ in self.pending()}
        for pair in filter(None, (candidate, own(donor))):
            left = [e for e in self.donors(pair) if self.status[e] in ("active", "inactive")]
            left.sort(key=lambda each: (each not in due, self.status[each] != "active"))
            if left and "donated" not in map(self.status.get, self.donors(pair)):
                bridge = left.pop(0)
                self.bridges.add(bridge)
                if self.status[bridge] == "active":
                    self.status[bridge] = "bridge"
            self.status |= dict.fromkeys(left, "released")
        return True
