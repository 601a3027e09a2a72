"""A visit as one whole number: its customer, plus a bit for each pause that follows it."""

PAUSE_SHIFT = 40
RELOAD, BREAK = 1 << PAUSE_SHIFT, 2 << PAUSE_SHIFT
CUSTOMER, PAUSES = RELOAD - 1, RELOAD | BREAK
