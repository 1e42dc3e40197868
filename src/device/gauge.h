/* How fast a device is, found out within milliseconds and before it is trusted with long work. */
#ifndef SYNCHRO_DEVICE_GAUGE_H
#define SYNCHRO_DEVICE_GAUGE_H

#include "device/device.h"

/* The threads that the device is worth at backward steps of its loaded width, by the host's clock.
 * 0 if it cannot take such steps, lacks room or has failed. */
double gauge_speed(struct device *device, const struct search *search);

#endif
