/* Gives the file system the last word on an audit's findings. */
#pragma once

#include "cd/findings.h"
#include "cd/reader.h"

/* Returns them anew: damage names its files, protection is what the file system bears out, and an
 * image that is shorter than its volume is damaged. `reader` is NULL if it cannot be had, and
 * nothing then shows a flaw to be protection. */
GArray *pit_consult(PitReader *reader, const PitDisc *disc, const GArray *findings);
