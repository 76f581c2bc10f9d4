"""What each tradition calls the parts of a performance, in their usual order."""

from ragastudio.theory.svara import Tradition

_WORDS = {
    Tradition.CARNATIC: (
        "alapana, pallavi, anupallavi, charanam, chittaswaram, muktayi swaram, ettugada swaram, madhyamakala sahityam, "
        "tanam, neraval, kalpana swaram, tani avartanam, viruttam"
    ),
    Tradition.HINDUSTANI: (
        "alap, jor, jhala, sthayi, antara, sanchari, abhog, vistar, bol alap, bol bant, sargam, tan, bol tan, "
        "vilambit, madhya laya, drut, gat, tarana, tihai"
    ),
}


def section_words(first: Tradition) -> list[str]:
    """Both traditions', with those of one `first`."""
    return [word for each in sorted(_WORDS, key=lambda each: each is not first) for word in _WORDS[each].split(", ")]
