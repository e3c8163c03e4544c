using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samplers;

namespace Nmr.Edge.Host.Instruments;

/// <summary>The settings that choose the sampler.</summary>
internal static class SamplerOptions
{
    private static readonly Setting Sampler = new(
        "sampler",
        string.Join('|', SamplerSettings.Names),
        "What brings the samples. Default: feeder where there is one, and otherwise hand."
    );
    private static readonly Setting Every = new("every", "DURATION", "The timer's period. Default: 0, which is as fast as it goes.");
    private static readonly Setting Mass = new("mass-g", "X", "The mass in grams of what the timer measures, for values for each gram.");

    public static Setting[] All => [Sampler, Every, Mass];

    public static SamplerSettings Read(SettingValues values, bool hasFeeder)
    {
        var every = values.Value<double>(
            Every,
            text => Duration.TryParse(text, out var seconds) && seconds is >= 0 and < 1e7 ? seconds : null,
            "a duration, such as 30s, or 0"
        );
        var grams = values.Number(Mass, 1e-6, 1e5, "a mass in grams, above zero");
        return values.Word(Sampler, SamplerSettings.Names) switch
        {
            null when every is not null || grams is not null => throw values.Wrong(every is null ? Mass : Every, "needs --sampler timer."),
            null => new SamplerSettings(hasFeeder ? SamplerSettings.Feeder : SamplerSettings.Hand),
            SamplerSettings.Feeder when !hasFeeder => throw values.Wrong(
                Sampler,
                "cannot be feeder, because this instrument has none. Set feeder = true in [board], or choose hand or timer."
            ),
            var name => new SamplerSettings(name) { Every = TimeSpan.FromSeconds(every ?? 0), Grams = grams },
        };
    }

    /// <exception cref="UsageException">One of them is given.</exception>
    public static void Refuse(SettingValues values, string why)
    {
        if (All.FirstOrDefault(setting => values.Text(setting) is not null) is { } given)
        {
            throw values.Wrong(given, why);
        }
    }
}
