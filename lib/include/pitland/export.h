#ifndef PITLAND_EXPORT_H
#define PITLAND_EXPORT_H

#ifndef PIT_API
#define PIT_API __attribute__((visibility("default")))
#endif

#endif
