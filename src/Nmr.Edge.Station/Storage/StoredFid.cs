using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Storage;

/// <summary>An FID's settings as the numbers that the journal keeps in place of times. NaN is an unknown one, and the nucleus's letters follow.</summary>
/// <remarks>What only files say comes last, after a zero: three numbers, the solvent's letters, another zero, and the pulse program's.</remarks>
internal static class StoredFid
{
    public const string Kind = "fid",
        KindWithRemarks = "fid-remarks";

    /// <summary>Version 0.1.0 would read remarks as part of the nucleus, so an FID that has them is another kind.</summary>
    public static string KindOf(Fid fid) => Remarks(fid).Length > 0 ? KindWithRemarks : Kind;

    public static double[] Settings(Fid fid) =>
        [
            fid.DwellTime,
            fid.Megahertz,
            fid.CentrePpm,
            fid.FilterDelay,
            (int)fid.Referencing,
            fid.IsReversed ? 1 : 0,
            fid.IsSequential ? 1 : 0,
            fid.FullScale ?? double.NaN,
            fid.Conditions.Scans ?? double.NaN,
            fid.Conditions.RepetitionTime ?? double.NaN,
            fid.Conditions.FlipDegrees ?? double.NaN,
            fid.Conditions.Celsius ?? double.NaN,
            .. Letters(fid.Conditions.Nucleus),
            .. Remarks(fid),
        ];

    /// <exception cref="ArgumentException">The numbers are no FID's.</exception>
    public static Fid ToFid(double[] settings, double[] real, double[] imaginary) =>
        settings
            is [
                var dwell,
                var megahertz,
                var centre,
                var delay,
                var referencing,
                var reversed,
                var sequential,
                var fullScale,
                var scans,
                var repetition,
                var flip,
                var celsius,
                .. var rest,
            ]
            ? WithRemarks(
                new Fid(real, imaginary, dwell, megahertz)
                {
                    CentrePpm = centre,
                    FilterDelay = delay,
                    Referencing = (Referencing)referencing,
                    IsReversed = reversed != 0,
                    IsSequential = sequential != 0,
                    FullScale = Known(fullScale),
                    Conditions = new NmrConditions
                    {
                        Nucleus = Word(rest),
                        Scans = (int?)Known(scans),
                        RepetitionTime = Known(repetition),
                        FlipDegrees = Known(flip),
                        Celsius = Known(celsius),
                    },
                },
                [.. rest.SkipWhile(letter => letter != 0)]
            )
            : throw new ArgumentException("The settings are cut short.", nameof(settings));

    private static double[] Remarks(Fid fid) =>
        fid is { StatedLateness: null, StoredPhase: null, Conditions: { DummyScans: null, Solvent: null, PulseProgram: null } }
            ? []
            :
            [
                0,
                fid.StatedLateness ?? double.NaN,
                fid.StoredPhase ?? double.NaN,
                fid.Conditions.DummyScans ?? double.NaN,
                .. Letters(fid.Conditions.Solvent),
                0,
                .. Letters(fid.Conditions.PulseProgram),
            ];

    private static Fid WithRemarks(Fid fid, double[] remarks) =>
        remarks is [_, var lateness, var phase, var dummies, .. var words]
            ? fid with
            {
                StatedLateness = Known(lateness),
                StoredPhase = Known(phase),
                Conditions = fid.Conditions with
                {
                    DummyScans = (int?)Known(dummies),
                    Solvent = Word(words),
                    PulseProgram = Word(words.SkipWhile(letter => letter != 0).Skip(1)),
                },
            }
            : fid;

    private static IEnumerable<double> Letters(string? word) => (word ?? "").Where(letter => letter != 0).Select(letter => (double)letter);

    private static string? Word(IEnumerable<double> letters) =>
        string.Concat(letters.TakeWhile(letter => letter != 0).Select(letter => (char)letter)) is { Length: > 0 } word ? word : null;

    private static double? Known(double number) => double.IsNaN(number) ? null : number;
}
