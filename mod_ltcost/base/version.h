/* The release. debian/changelog has the same number. */
#ifndef LT_BASE_VERSION_H
#define LT_BASE_VERSION_H

#define LT_VERSION "2.0.0"

#endif
