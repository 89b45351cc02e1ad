// LuaRocks' builtin build takes no compiler options, so the rock defines UB_HIDE_SYMBOLS in place of
// -fvisibility=hidden. That hides all that is declared from here on, so what others provide must be declared first:
// the C library below, and Lua at the top of binding.h.
#ifndef UB_BASE_VISIBILITY_H
#define UB_BASE_VISIBILITY_H

#ifdef UB_HIDE_SYMBOLS
#include <errno.h>
#include <glob.h>
#include <iconv.h>
#include <math.h>
#include <poll.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#pragma GCC visibility push(hidden)
#endif

#endif
