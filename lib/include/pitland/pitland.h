/* libpitland: read CD images. */
#ifndef PITLAND_PITLAND_H
#define PITLAND_PITLAND_H

#include <pitland/disc.h>
#include <pitland/error.h>
#include <pitland/reader.h>

#endif
