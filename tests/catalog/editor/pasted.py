"""A record as a browser copies it from a web page."""

PAGE = (
    "000 00746c0 ap2200027 45\n008 820324920416frfref 19020226 19850522 010\n"
    "100 .. $w 0 b $a Exemple $m Anne\n600 .. $a Une note $a\net sa suite\n\n© BnF"
)
