#include "search/forecast.h"

#include <criterion/criterion.h>

enum { LENGTH = 50, UPPER = LENGTH + 1, SHORTER = 40 };

static void expect_left(const struct forecast *forecast, double now, double seconds) {
    cr_assert_float_eq(forecast_seconds_left(forecast, UPPER, now), seconds, 1e-6);
}

Test(forecast, takes_its_pace_from_a_shorter_pass_and_then_from_its_chunks) {
    struct forecast forecast = {0};
    expect_left(&forecast, 1, 0);
    forecast_plan(&forecast, LENGTH, 1000, 0.5);
    expect_left(&forecast, 1, 500);

    forecast_start(&forecast, SHORTER, 10, 1);
    forecast_start_chunks(&forecast, SHORTER, 0, 2);
    forecast_advance(&forecast, SHORTER, 0.5, 3);
    expect_left(&forecast, 3, 500);
    forecast_learn(&forecast, 10, 2);
    expect_left(&forecast, 3, 200);

    forecast_start(&forecast, LENGTH, 1000, 10);
    expect_left(&forecast, 60, 150);
    forecast_start_chunks(&forecast, LENGTH, 0.5, 60);
    forecast_advance(&forecast, LENGTH, 0.6, 70);
    expect_left(&forecast, 70, 40);
}

Test(forecast, grows_when_overdue_and_is_void_once_a_shorter_word_is_known) {
    struct forecast forecast = {0};
    forecast_plan(&forecast, LENGTH, 10, 1);
    forecast_start(&forecast, LENGTH, 10, 1);
    expect_left(&forecast, 101, 10);
    cr_assert_eq(forecast_seconds_left(&forecast, UPPER - 1, 2), 0);
}
