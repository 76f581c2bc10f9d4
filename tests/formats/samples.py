"""Small files in each program's own layout, written for these tests."""

import bz2

from ragastudio.model import Mark

MARKS = [Mark(1.5, 2.25, "ga ma"), Mark(62.5, 64.0, "ni dha"), Mark(3725.125, 3727.0, "சரி")]

EAF = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT FORMAT="3.0" VERSION="3.0">
<HEADER TIME_UNITS="milliseconds">{media}</HEADER>
<TIME_ORDER>
 <TIME_SLOT TIME_SLOT_ID="t1" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="t2"/><TIME_SLOT TIME_SLOT_ID="t3"/>
 <TIME_SLOT TIME_SLOT_ID="t4"/><TIME_SLOT TIME_SLOT_ID="t5" TIME_VALUE="7000"/>
</TIME_ORDER>
<TIER TIER_ID="gloss" PARENT_REF="syllables">
 <ANNOTATION><REF_ANNOTATION ANNOTATION_ID="g" ANNOTATION_REF="s2"><ANNOTATION_VALUE>second</ANNOTATION_VALUE>
 </REF_ANNOTATION></ANNOTATION>
</TIER>
<TIER TIER_ID="halves" PARENT_REF="thirds">{halves}</TIER>
<TIER TIER_ID="line">{line}</TIER>
<TIER TIER_ID="thirds" PARENT_REF="line">{thirds}</TIER>
<TIER TIER_ID="syllables" PARENT_REF="line">
 <ANNOTATION><REF_ANNOTATION ANNOTATION_ID="s2" ANNOTATION_REF="L" PREVIOUS_ANNOTATION="s1">
 <ANNOTATION_VALUE>ma</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>
 <ANNOTATION><REF_ANNOTATION ANNOTATION_ID="s1" ANNOTATION_REF="L"><ANNOTATION_VALUE>rā</ANNOTATION_VALUE>
 </REF_ANNOTATION></ANNOTATION>
</TIER>
</ANNOTATION_DOCUMENT>
"""


def eaf(media=""):
    """Nested tiers, listed before their parents, with unaligned slots at two levels."""

    def aligned(*annotations):
        return "".join(
            f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="{name}" TIME_SLOT_REF1="t{first}" '
            f'TIME_SLOT_REF2="t{second}"><ANNOTATION_VALUE>{name}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>'
            for name, first, second in annotations
        )

    return EAF.format(
        media=media,
        line=aligned(("L", 1, 5)),
        thirds=aligned(("A", 1, 2), ("B", 2, 4), ("C", 4, 5)),
        halves=aligned(("B1", 2, 3), ("B2", 3, 4)),
    )


def session_xml(second_layer="candidate"):
    """Tony's layers: a pitch track that leaves out its silences, notes, and a further pitch layer."""

    def pitch(hz):
        frames = [*range(0, 44100, 256), *range(88064, 132300, 256)]
        return "".join(f'<point frame="{frame}" value="{hz}" label="" />' for frame in frames)

    return f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE sonic-visualiser>
<sv><data>
<model id="0" name="take.wav" sampleRate="44100" type="wavefile" file="take.wav" mainModel="true"/>
<model id="2" name="" sampleRate="44100" type="sparse" dimensions="2" resolution="256" dataset="1" units="Hz"/>
<dataset id="1" dimensions="2">{pitch(220)}</dataset>
<model id="4" name="" sampleRate="44100" type="sparse" dimensions="3" dataset="3" subtype="flexinote" units="Hz"/>
<dataset id="3" dimensions="3"><point frame="22050" value="220" duration="11025" level="0.8" label="sa"/></dataset>
<model id="6" name="" sampleRate="44100" type="sparse" dimensions="2" resolution="256" dataset="5" units="Hz"/>
<dataset id="5" dimensions="2">{pitch(440)}</dataset>
<layer id="7" type="timevalues" name="Smoothed Pitch Track" model="2"/>
<layer id="8" type="flexinotes" name="Notes" model="4"/>
<layer id="9" type="timevalues" name="Time Values" presentationName="{second_layer}" model="6"/>
</data><display><view><layer id="9" type="timevalues" name="Time Values" model="6"/></view></display></sv>
"""


def session(second_layer="candidate"):
    return bz2.compress(session_xml(second_layer).encode())


def spans(marks):
    return [(mark.start_s, mark.end_s, mark.label) for mark in marks]
