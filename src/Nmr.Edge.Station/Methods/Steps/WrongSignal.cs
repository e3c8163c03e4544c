using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>Keeps a step that cannot use its signal from passing the sample with no values.</summary>
internal static class WrongSignal
{
    /// <summary>The sample's signal. If it is of another kind, null and an invalidating flag; a sample with none has its flag already.</summary>
    /// <param name="needed">Completes "needs".</param>
    public static T? Expect<T>(Sample sample, Findings findings, string step, string needed)
        where T : Signal
    {
        if (sample.Signal is not T && (sample.Signal is not null || findings.IsValid))
        {
            findings.Flags.Add(Flag(step, needed));
        }

        return sample.Signal as T;
    }

    public static Flag Flag(string step, string needed) =>
        Signals.Flag.Invalid("wrong-signal", $"The step {step} needs {needed}, which this sample is not. Choose a method that suits it.");
}
