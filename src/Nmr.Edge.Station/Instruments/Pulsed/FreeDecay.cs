using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Instruments.Pulsed;

/// <summary>Gives the points of an FID sequence what a spectrum needs: a shift axis, the dead time, and the conditions that its gates check.</summary>
internal static class FreeDecay
{
    /// <returns>Any other signal as it is.</returns>
    public static Signal Of(Signal signal, PulseSequence sequence, ProbeSettings probe, double? celsius) =>
        (signal, sequence.Steps)
            is (
                EchoTrain { Times.Span: [var first, _, .., var last] } train,
                [PulseStep pulse, DelayStep { Seconds: not null }, AcquireStep { Dwell: var dwell }]
            )
            ? new Fid(train.Real, train.Imaginary, dwell, probe.FrequencyHz / 1e6)
            {
                Unit = train.Unit,
                Flags = train.Flags,
                FilterDelay = -first / dwell,

                // The fine lock puts the carrier at the middle of the sample's own lines, wherever that is.
                Referencing = Referencing.Unknown,
                Conditions = new NmrConditions
                {
                    Nucleus = "1H",
                    Scans = sequence.Scans,
                    RepetitionTime = sequence.RecoveryDelay + last,
                    FlipDegrees = 90 * pulse.Seconds / probe.Pulse90 ?? pulse.Degrees,
                    Celsius = celsius,
                },
            }
            : signal;
}
