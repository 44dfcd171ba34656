"""Random teams and workflows, with a second reading of what they ask for."""

from tests.catalog.workflow.teamwork import team, workflow

KINDS = ["creating", "changing", "changing-validated", "validating"]
TYPES = {"p": "PEP", "c": "ORG"}


class RandomWorkflows:
    def __init__(self, random, people, count):
        def some(items, least, most):
            return random.sample(items, random.randint(least, most))

        self.members = [set(some(people, 4, 7)) for _ in range(3)]
        rows = [team(f"Team {rank}", *members) for rank, members in enumerate(self.members)]
        self.workflows, self.followed = [], 0
        for rank in range(count):
            drawn = {
                "types": some(list(TYPES.values()), 0, 1),
                "changes": some(KINDS, 1, 3),
                "roles": some(["contributor", "cataloguer", "reviewer"], 0, 2),
                "validates": random.random() < 0.4,
            }
            teams, steps = some(range(3), 0, 1), random.choices(range(3), k=random.randint(1, 2))
            authors = [rows[each] for each in teams]
            workflow(*(rows[each] for each in steps), name=str(rank), teams=authors, **drawn)
            self.workflows.append(drawn | {"teams": teams, "steps": steps})

    def _first(self, author, type_code, kind):
        for each in self.workflows:
            named = author.role in each["roles"] or any(
                author in self.members[rank] for rank in each["teams"]
            )
            is_covered = named or not (each["roles"] or each["teams"])
            if is_covered and kind in each["changes"] and type_code in (each["types"] or type_code):
                return [each]
        return []

    def met(self, author, old, new):
        """The workflows of a change, and whether they have a reviewer's say in it."""
        type_code = TYPES[new.content.guide[9]]
        if old and old.deleted and not old.edited_here and new.reason == "import":
            old = None
        if old and old.content.guide[6] == "0":
            kind = "changing-validated"
            met = self._first(author, type_code, kind) or self._first(author, type_code, "changing")
        else:
            kind, met = "validating", self._first(author, type_code, KINDS[bool(old)])
            if new.content.guide[6] == "0" and not self._has_say(met, kind):
                met = met + self._first(author, type_code, kind)
        return met, self._has_say(met, kind)

    def _has_say(self, met, kind):
        return any(each["validates"] or kind in each["changes"] for each in met)

    def was_followed(self, drawn, approvers):
        """Whether a member of each team has approved, in order."""
        left = iter(each for each in approvers if each.role not in ("reader", "contributor"))
        self.followed += 1
        return all(any(each in self.members[rank] for each in left) for rank in drawn["steps"])
