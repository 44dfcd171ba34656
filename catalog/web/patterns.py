from rules.values.checksums import NUMBER

RECORD = rf"^records/(?P<number>{NUMBER})/"
