using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Tests;

public class RealTimeTests
{
    [Theory]
    [InlineData("\n", null)]
    [InlineData("3\n", 3)]
    [InlineData("2-3\n", 3)]
    [InlineData("1,4-7,12\n", 12)]
    public void The_core_takes_the_last_processor_of_the_kernels_isolated_list(string list, int? last) =>
        Assert.Equal(last, RealTime.LastOf(list));
}
