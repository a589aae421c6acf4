#define _DEFAULT_SOURCE /* Strict C11 hides madvise. */
#include "huge_pages.h"

#include <stdint.h>

#if defined(__linux__) && !defined(SES_PLAIN_C)
#include <sys/mman.h>
#endif

void prefer_huge_pages(void *memory, size_t size) {
#ifdef MADV_HUGEPAGE
    const uintptr_t huge = (uintptr_t)1 << 21, address = (uintptr_t)memory;
    uintptr_t start = (address + huge - 1) & ~(huge - 1), stop = (address + size) & ~(huge - 1);
    if (memory && start < stop) madvise((void *)start, stop - start, MADV_HUGEPAGE);
#else
    (void)memory, (void)size;
#endif
}
