/* Taking memory from the system a small page at a time costs more than filling it. */
#ifndef SES_HUGE_PAGES_H
#define SES_HUGE_PAGES_H

#include <stddef.h>

/* Only advice: it does nothing where the system has no such pages, or for NULL. */
void prefer_huge_pages(void *memory, size_t size);

#endif
