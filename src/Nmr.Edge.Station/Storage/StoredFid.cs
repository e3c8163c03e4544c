using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Storage;

/// <summary>An FID's settings as the numbers that the journal keeps in place of times. NaN is an unknown one, and the nucleus's letters come last.</summary>
internal static class StoredFid
{
    public const string Kind = "fid";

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
            .. (fid.Conditions.Nucleus ?? "").Select(letter => (double)letter),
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
                .. var nucleus,
            ]
            ? new Fid(real, imaginary, dwell, megahertz)
            {
                CentrePpm = centre,
                FilterDelay = delay,
                Referencing = (Referencing)referencing,
                IsReversed = reversed != 0,
                IsSequential = sequential != 0,
                FullScale = Known(fullScale),
                Conditions = new NmrConditions
                {
                    Nucleus = nucleus.Length == 0 ? null : string.Concat(nucleus.Select(letter => (char)letter)),
                    Scans = (int?)Known(scans),
                    RepetitionTime = Known(repetition),
                    FlipDegrees = Known(flip),
                    Celsius = Known(celsius),
                },
            }
            : throw new ArgumentException("The settings are cut short.", nameof(settings));

    private static double? Known(double number) => double.IsNaN(number) ? null : number;
}
