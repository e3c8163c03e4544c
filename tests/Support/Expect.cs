namespace Nmr.Edge.Testing;

/// <summary>Assertions that xunit lacks.</summary>
public static class Expect
{
    /// <param name="tolerance">Relative to the expected value.</param>
    public static void Near(double expected, double? actual, double tolerance) =>
        Assert.True(
            actual is { } value && Math.Abs(value - expected) <= tolerance * Math.Abs(expected),
            $"Expected {expected} within {tolerance:G2}, but found {actual}."
        );

    /// <summary>Waits for something that another thread or process does. The limit only keeps a broken test from hanging.</summary>
    public static async Task Eventually(Func<bool> condition, Func<string>? context = null)
    {
        for (var polls = 0; !condition(); polls++)
        {
            if (polls == 3000)
            {
                Assert.Fail($"It did not happen within a minute. {context?.Invoke()}");
            }

            await Task.Delay(20);
        }
    }
}
