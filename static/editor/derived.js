// Values that follow from what is typed.
