using System.Globalization;
using System.Numerics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

/// <param name="Width">At half height, in hertz.</param>
internal sealed record Line(double Ppm, double Amplitude, double Width);

/// <summary>A made-up measurement of Lorentzian lines, from its formulas.</summary>
internal sealed record SyntheticFids(IReadOnlyList<Line> Lines, double Megahertz, double Dwell, int Points, double Centre)
{
    /// <summary>Menezes' test signal.</summary>
    public static SyntheticFids Brain { get; } =
        new(
            [
                .. File.ReadLines(Repository.Published("brain-peaks.csv"))
                    .Skip(1)
                    .Select(row => Array.ConvertAll(row.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
                    .Select(cells => new Line(cells[0], cells[2], cells[1] / Math.PI)),
            ],
            127.73,
            0.5e-3,
            2048,
            4.7
        );

    /// <summary>Something like a blend of diesel and biodiesel at 20 MHz: broad lines that overlap, a weak methoxy, and no TMS.</summary>
    public static SyntheticFids Fuel { get; } =
        new(
            [new(7.1, 3, 7), new(5.33, 0.7, 4), new(3.65, 1, 3), new(2.3, 4, 7), new(2.0, 2, 5), new(1.27, 60, 4), new(0.88, 28, 5)],
            20,
            0.5e-3,
            2048,
            4
        );

    public Complex[] Clean(double degrees = 0, double deadTime = 0)
    {
        var values = new Complex[Points];
        foreach (var line in Lines)
        {
            var rate = new Complex(-Math.PI * line.Width, Math.Tau * (line.Ppm - Centre) * Megahertz);
            var value = Complex.FromPolarCoordinates(line.Amplitude, double.DegreesToRadians(degrees)) * Complex.Exp(rate * deadTime);
            var step = Complex.Exp(rate * Dwell);
            for (var n = 0; n < values.Length && Math.Abs(value.Real) + Math.Abs(value.Imaginary) > 1e-200; n++, value *= step)
            {
                values[n] += value;
            }
        }

        return values;
    }

    /// <param name="noise">The standard deviation in each channel.</param>
    public Fid Record(Complex[] clean, double noise = 0, int seed = 1)
    {
        var random = new Random(seed);
        return new Fid(
            Array.ConvertAll(clean, value => value.Real + noise * random.Normal()),
            Array.ConvertAll(clean, value => value.Imaginary + noise * random.Normal()),
            Dwell,
            Megahertz
        )
        {
            CentrePpm = Centre,
        };
    }

    /// <summary>The integral of the Lorentzians over a range.</summary>
    public double AreaIn(ShiftRange range, double broadening) =>
        Lines.Sum(line =>
            (line.Width + broadening) / 2 / Megahertz is var half
                ? line.Amplitude / Math.PI * (Math.Atan((range.High - line.Ppm) / half) - Math.Atan((range.Low - line.Ppm) / half))
                : 0
        );
}
