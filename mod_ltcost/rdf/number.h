/* What reading numbers and computing with them share. Private to rdf/. */
#ifndef LT_RDF_NUMBER_H
#define LT_RDF_NUMBER_H

#include "rdf/value.h"

/* A little under FLT_MAX, so that rounding cannot overflow. */
#define LT_LARGEST_FLOAT 3e38

lt_wide lt_power_of_ten(int exponent);

/* Brings an integer or a decimal to its least scale. False if it has more than LT_MAX_PLACES digits
 * on a side of the point; two numbers that have not can be aligned and added within 128 bits. */
bool lt_number_normalize(lt_value *value);

/* Reads an integer or a decimal, whichever the value's type is. */
bool lt_decimal_read(lt_str text, lt_value *value);

#endif
