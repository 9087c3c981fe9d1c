"""FIPS codes, postal codes and names of US states and territories. Hubs elsewhere never need them."""

_TABLE = """
01 AL Alabama|02 AK Alaska|04 AZ Arizona|05 AR Arkansas|06 CA California|08 CO Colorado|09 CT Connecticut
10 DE Delaware|11 DC District of Columbia|12 FL Florida|13 GA Georgia|15 HI Hawaii|16 ID Idaho|17 IL Illinois
18 IN Indiana|19 IA Iowa|20 KS Kansas|21 KY Kentucky|22 LA Louisiana|23 ME Maine|24 MD Maryland
25 MA Massachusetts|26 MI Michigan|27 MN Minnesota|28 MS Mississippi|29 MO Missouri|30 MT Montana|31 NE Nebraska
32 NV Nevada|33 NH New Hampshire|34 NJ New Jersey|35 NM New Mexico|36 NY New York|37 NC North Carolina
38 ND North Dakota|39 OH Ohio|40 OK Oklahoma|41 OR Oregon|42 PA Pennsylvania|44 RI Rhode Island
45 SC South Carolina|46 SD South Dakota|47 TN Tennessee|48 TX Texas|49 UT Utah|50 VT Vermont|51 VA Virginia
53 WA Washington|54 WV West Virginia|55 WI Wisconsin|56 WY Wyoming|60 AS American Samoa|66 GU Guam
69 MP Northern Mariana Islands|72 PR Puerto Rico|74 UM U.S. Minor Outlying Islands|78 VI Virgin Islands
US US United States
"""

# The US Census Bureau's estimates, as the CDC's FluSight hub listed them in 2026. They serve where a source gives none.
_PEOPLE = """
01:5157699 02:740133 04:7582384 05:3088354 06:39431263 08:5957493 09:3675069 10:1051917 11:702250 12:23372215
13:11180878 15:1446146 16:2001619 17:12710158 18:6924275 19:3241488 20:2970606 21:4588372 22:4597740 23:1405012
24:6263220 25:7136171 26:10140459 27:5793151 28:2943045 29:6245466 30:1137233 31:2005465 32:3267467 33:1409032
34:9500851 35:2130256 36:19867248 37:11046024 38:796568 39:11883304 40:4095393 41:4272371 42:13078751 44:1112308
45:5478831 46:924669 47:7227750 48:31290831 49:3503613 50:648493 51:8811195 53:7958180 54:1769979 55:5960975 56:587618
72:3203295 US:340110988
"""

STATES = {row[:2]: (row[3:5], row[6:]) for row in _TABLE.strip().replace("\n", "|").split("|")}
POPULATIONS = {row[:2]: float(row[3:]) for row in _PEOPLE.split()}
NATION = "US"
TERRITORIES = frozenset({"60", "66", "69", "72", "74", "78"})


def is_total(code: str) -> bool:
    """Tell the whole from its parts: the nation, or a row such as "Total"."""
    return code == NATION or code.casefold() in ("total", "totals", "grand total", "all", "overall", "statewide")
