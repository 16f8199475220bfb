"""From the containers and polynomials that users hold to plain arrays, with nothing rounded."""
