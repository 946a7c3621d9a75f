/* SetHandler ltcost-documents: the section's pack as Linked Data. */
#ifndef LT_HTTPD_DOCUMENTS_H
#define LT_HTTPD_DOCUMENTS_H

#include "httpd/config.h"

/* For the child_init and handler hooks. */
void lt_documents_init(apr_pool_t *child_pool);
int lt_documents_handler(request_rec *r);

#endif
