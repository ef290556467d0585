#pragma once

#include <glib.h>

/* The reply to READ TOC/PMA/ATIP with its header, or NULL for a format that is refused. */
GByteArray *sim_toc_reply(int format);
