#include "rbmo/maintenance/schedule.hpp"
