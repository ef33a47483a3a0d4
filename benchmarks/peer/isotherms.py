"""The loading of a solute alone, with the keys of the case file in SI units."""

ISOTHERMS = {
    "linear": lambda c, k: k * c,
    "langmuir": lambda c, q_max, b: q_max * b * c / (1 + b * c),
    "freundlich": lambda c, k, n, c_ref: k * (c / c_ref) ** (1 / n),
    "sips": lambda c, q_max, b, n: q_max / (1 + (b * c) ** (-1 / n)),
    "toth": lambda c, q_max, b, t: q_max * b * c / (1 + (b * c) ** t) ** (1 / t),
    "redlich-peterson": lambda c, q_max, b, beta: q_max * b * c / (1 + (b * c) ** beta),
    "dual-langmuir": lambda c, q_max_1, b_1, q_max_2, b_2: (
        c * (q_max_1 * b_1 / (1 + b_1 * c) + q_max_2 * b_2 / (1 + b_2 * c))
    ),
}
