/* The forms of query on which Virtuoso departs from the standard. */
#ifndef LT_ENDPOINT_VIRTUOSO_FORMS_FORMS_H
#define LT_ENDPOINT_VIRTUOSO_FORMS_FORMS_H

#include "endpoint/rule.h"
#include "algebra/algebra.h"

/* The first rule that applies, or NULL. */
const lt_rule *lt_virtuoso_form_rule_for(const lt_algebra *algebra);

/* All of them in turn; NULL past the last. */
const lt_rule *lt_virtuoso_form_rule_at(size_t index);

#endif
