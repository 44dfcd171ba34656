NUMBER = r"[0-9]{8}(?:-[0-9]{3})?"
RECORD = rf"^records/(?P<number>{NUMBER})/"
