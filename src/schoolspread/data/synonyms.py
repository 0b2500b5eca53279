"""Headings that several kinds of file share, as patterns for lower-case letters and digits."""

SCHOOL_ID = (
    r"(school|site|campus|establishment|institution)(id|code|number|no|urn|ref)"
    r"|urn|laestab|vestigingsnummer|brinvest"
)
SCHOOL_NAME = (
    r"(school|site|campus|establishment|institution|institute|facility)(name)?|nameof(the)?school"
    r"|schools|schoolnaam|ecole|schule|etablissement"
)
LARGE_AREA = (
    r"(region|province|provincie|prov|state|territory|provinceterritory|jurisdiction)(name)?|regio"
)
SMALL_AREA = (
    r"(county|district|area|localauthority|la|healthregion|healthunit|prefecture)(name)?"
    r"|(region|province|state)(code|id)"
)
