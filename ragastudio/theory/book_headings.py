"""The words with which books head a composition and its sections, in the scripts that sargam is read in."""

import re

_SECTIONS = (
    r"(anu ?)?pall?avi|(samash?th?i )?ch?aran+am?s?|mukth?aa?yi|ch?itt(h?ai?)|eth?th?ukk?ada|eth?th?ugada"
    r"|madhyama ?kaa?la|a?sthayi?|antara|sanchari|abhog"
    r"|(அனு|அநு)?பல்லவி|சரணம்|முக்தாயி|சிட்டை?|எத்துக்?கடை"
    r"|(అను)?పల్లవి|చరణ(ం|ము)|ముక్తాయి|చిట్ట|ఎత్తుగడ"
    r"|(ಅನು)?ಪಲ್ಲವಿ|ಚರಣಂ?|ಮುಕ್ತಾಯಿ?|ಚಿಟ್ಟೆ|ಎತ್ತುಗಡೆ"
    r"|(अनु)?पल्लव[िी]|चरण(म्|ं)?|स्थाय?[ीई]|अ(ं|न्)तरा|स(ं|ञ्)चारी|आभोग"
)
_ROWS = r"s[vw]aram?s?|saa?hith?yam?|ஸ்வரம்|ஸ்வரங்கள்|[ஸச]ாஹித்யம்|స్వర(ం|ము|ములు)|సాహిత్య(ం|ము)|ಸ್ವರ(ಗಳು)?|ಸಾಹಿತ್ಯ|स्वर(म्)?|साहित्य(म्)?"
_PARTICULARS = (
    r"raa?g(am?)?|th?aa?l(am?)?|composer|language|meaning|mela(m|karth?a)?|aa|av"
    r"|ராகம்|தாளம்|இயற்றியவர்|రాగ(ం|ము)|తాళ(ం|ము)|ರಾಗಂ?|ತಾಳಂ?|राग(म्)?|ताल(म्)?"
)
_SCALES = r"(aa?|ava)roh|(ஆ|அவ)ரோ[ஹக]|(ఆ|అవ)రోహ|(ಆ|ಅವ)ರೋಹ|(आ|अव)रोह"
_TITLE = rf"(({_SECTIONS})( ?({_ROWS}))?|{_ROWS})[\s\d.()–-]*"
# "Raga -" may be svaras and a beat, so a dash counts only before a word that sargam has no letters for.
_NAMES_ONE = r"\s*(:|[–-]\s*\w*[^\W\dsrgmpdnaie])"
_HEADING = re.compile(
    rf"\s*(#.*|[^:]*:\s*|{_TITLE}|({_PARTICULARS}){_NAMES_ONE}.*|(ragam|th?alam)\s*[–-].*|({_SCALES}).*)$",
    re.IGNORECASE,
)
_CAPTION = re.compile(rf"\s*{_TITLE}:", re.IGNORECASE)
_UNACCENTED = str.maketrans("āīūēōṇṭḍḷṃṁṣśĀ", "aiueontdlmmssA")


def is_heading(row: str) -> bool:
    return bool(_HEADING.match(row.translate(_UNACCENTED)))


def caption_length(row: str) -> int:
    """How many letters at its start are a caption such as `Pallavi:`."""
    found = _CAPTION.match(row.translate(_UNACCENTED))
    return found.end() if found else 0
