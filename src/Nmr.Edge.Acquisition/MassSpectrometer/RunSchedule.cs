namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>What can be switched during a chromatograph's run.</summary>
public enum RunSwitch
{
    Injector,
    Split,
    Purge,
    Filament,
}

public readonly record struct OvenPoint(double Time, double Celsius);

public readonly record struct RunEvent(double Time, RunSwitch Switch, bool On)
{
    public override string ToString() =>
        $"{Switch.ToString().ToLowerInvariant()} {(Switch == RunSwitch.Filament ? On ? "on" : "off" : On ? "open" : "closed")}";
}

/// <summary>A chromatograph's run, in seconds from the injection.</summary>
/// <param name="Oven">The corners of its program, from time 0 to the run's end.</param>
/// <param name="Events">In order of time.</param>
public sealed record RunSchedule(OvenPoint[] Oven, RunEvent[] Events)
{
    public double Seconds => Oven[^1].Time;

    public double OvenAt(double time)
    {
        for (var i = 1; i < Oven.Length; i++)
        {
            if (time < Oven[i].Time)
            {
                return double.Lerp(
                    Oven[i - 1].Celsius,
                    Oven[i].Celsius,
                    Math.Max(0, time - Oven[i - 1].Time) / (Oven[i].Time - Oven[i - 1].Time)
                );
            }
        }

        return Oven[^1].Celsius;
    }
}
