using Nmr.Edge.Station.Timekeeping;

namespace Nmr.Edge.Station.Tests;

public sealed class ClockWatchTests
{
    private readonly SteppedClock _clock = new();
    private bool _synchronised;

    [Theory]
    [InlineData(3, "jumped forward by 3 days")]
    [InlineData(-3, "jumped back by 3 days")]
    public void A_jump_is_doubted_until_the_clock_has_been_left_alone_for_an_hour(int days, string cause)
    {
        var watch = Watch(needsTimeService: false);
        _clock.Pass(TimeSpan.FromDays(5));
        Assert.Null(watch.Doubt());

        _clock.Step(TimeSpan.FromDays(days));
        Assert.True(watch.Doubt() is { Name: "clock-doubtful", Invalidates: false });
        _clock.Pass(TimeSpan.FromMinutes(59));
        Assert.Contains(cause, watch.Doubt()?.Message);
        _clock.Pass(TimeSpan.FromMinutes(2));
        Assert.Null(watch.Doubt());
    }

    [Fact]
    public void A_board_with_no_battery_is_doubted_until_its_time_service_sets_it_and_again_if_it_is_set_by_hand()
    {
        var watch = Watch(needsTimeService: true);
        _clock.Pass(TimeSpan.FromDays(1));
        Assert.Contains("time service", watch.Doubt()?.Message);

        _clock.Step(TimeSpan.FromDays(9));
        _synchronised = true;
        Assert.Null(watch.Doubt());
        _synchronised = false;
        Assert.Null(watch.Doubt());

        _clock.Step(TimeSpan.FromMinutes(-5));
        Assert.NotNull(watch.Doubt());
        _clock.Pass(TimeSpan.FromDays(1));
        Assert.NotNull(watch.Doubt());
    }

    [Fact]
    public void A_clock_that_starts_behind_the_journal_or_in_1970_is_doubted()
    {
        Assert.Contains("5 hours behind", new ClockWatch(_clock, () => false, false, _clock.GetUtcNow().AddHours(5)).Doubt()?.Message);

        _clock.Step(DateTimeOffset.UnixEpoch - _clock.GetUtcNow());
        var watch = Watch(needsTimeService: false);
        _clock.Pass(TimeSpan.FromDays(2));
        Assert.Contains("1970", watch.Doubt()?.Message);
    }

    private ClockWatch Watch(bool needsTimeService) => new(_clock, () => _synchronised, needsTimeService, newestResult: null);
}
