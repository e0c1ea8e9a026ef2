"""The words by which a heading shows that its column is harmless.

A column that no rule uses is kept only if something shows that it cannot change who takes part, or
who can give to whom. ``signs`` judges that, and these words are its evidence.
"""

from __future__ import annotations


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CODES = _words("""
    id ids no nr num number code ref reference identifier mrn nhs ssn barcode zip zipcode postcode
    postal address street flat phone telephone tel mobile fax email mail hospital centre center
    site clinic ward room bed bay floor building unit department shift slot time name initials
    stage ckd icd diagnosis dx pugh ctp medication medications meds drug drugs study protocol
    fibrosis metavir bclc
""")
"""Headings over cells that may be spelt like an antigen, as bed B7 or stage A2 is."""

HARMLESS = CODES | _words("""
    names surname forename firstname lastname fullname title nickname contact kin guardian city
    town village county district province region area zone country nation nationality citizenship
    residence resident lives abroad foreign international domestic overseas local rural urban
    distance travel travels transport location home birthplace language languages interpreter
    ethnicity ethnic race religion occupation job profession employer employed employment education
    income insurance insured insurer payer payor funding medicare medicaid marital married veteran
    military children dependants dependents disability wheelchair relation relationship related
    relative spouse sibling parent family genetic sex gender age ages birth
    doctor dr physician surgeon nephrologist hepatologist consultant coordinator nurse clinician
    specialist gp provider worker psychologist pharmacist team manager contacted owner author
    referrer referral referred referring entered created updated modified edited imported exported
    programme program network registry institution facility organisation organization opo trust
    disease diseases illness aetiology etiology cause indication pathology biopsy comorbidity
    comorbidities allergy allergies diabetes diabetic dm hypertension hypertensive htn obesity obese
    cirrhosis cirrhotic hcc cancer tumour tumor malignancy ascites encephalopathy varices esrd eskd
    dialysis haemodialysis hemodialysis peritoneal hd pd modality access fistula preemptive emptive
    pre vintage pregnancy pregnancies parity transfusion transfusions transfused smoker smoking
    tobacco cigarette cigarettes alcohol vaccinated vaccination vaccine vaccines covid cmv ebv hsv
    vzv htlv igg igm serology serostatus rh rhd rhesus previous prior past history retransplant
    regraft repeat sensitised sensitized sensitisation sensitization highly hsp paediatric pediatric
    child adult infant elderly senior minor frailty frail karnofsky ecog functional
    bmi bsa weight height waist pressure bp pulse creatinine egfr gfr mgfr crcl clearance urea bun
    albumin bilirubin inr sodium potassium glucose hba1c haemoglobin hemoglobin hb platelets alt ast
    afp cholesterol proteinuria steatosis fat artery arteries vein veins anatomy ct mri ultrasound
    scan imaging meld peld ukeld epts kdpi lkdpi kdri survival mismatch mismatches ischaemia
    ischemia volume lobe segment graft
    urgent urgency emergency priority prioritised prioritized points point score scores rank ranking
    bonus penalty credit credits cost costs price fee budget value utility benefit quality risk
    probability chance months weeks days years wait waiting waited waitlist listing listed
    registration registered joined added entry start started runs rounds visit visits appointment
    review reviewed seen due call calls letter preference preferences preferred prefers
    tier band group category cohort arm batch tag tags label labels kind colour color level grade
    extra other misc miscellaneous custom source origin note notes comment comments remark remarks
    evaluation assessment serum sample typing laboratory lab side laterality checked black white
    hispanic latino asian indigenous hobby hobbies diet parking car hard class
    description details memo reason why row index order serial version
""")
"""Headings that say what their column holds, which is then neither a consent nor a status."""

NEUTRAL = _words("""
    a an the of on in at to by for from with and or per is has had was needs need needed required
    date dated dt since day month year type total count first last next current latest new old
    primary secondary main full home given living live pair case person own patient recipient
    candidate donor kidney liver renal transplant transplants status flag yn y n yes use b c
    high low very medical medically super blood match park can
""")
"""Words that may stand beside those above, but that show nothing by themselves."""
