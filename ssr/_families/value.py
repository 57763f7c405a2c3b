"""Objects that are equal to their copies."""


class Value:
    """Equal to any object of the same class with equal attributes, as a pickled copy is."""

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(type(self))
