using System.Globalization;

namespace Nmr.Edge.Testing;

/// <summary>Made-up signals, from their formulas.</summary>
public static class Synthetic
{
    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Sin(Math.Tau * random.NextDouble());

    public static double[] Echoes(int count, double echoTime) => [.. Enumerable.Range(1, count).Select(k => k * echoTime)];

    public static double[] Delays(int count, double first, double last) =>
        [.. Enumerable.Range(0, count).Select(i => first * Math.Pow(last / first, i / (count - 1.0)))];

    public static double[] Curve(double[] times, Func<double, double> shape, double noise = 0, int seed = 1)
    {
        var random = new Random(seed);
        return Array.ConvertAll(times, time => shape(time) + noise * random.Normal());
    }

    public static double[] Noisy(double[] clean, double noise, int seed)
    {
        var random = new Random(seed);
        return Array.ConvertAll(clean, value => value + noise * random.Normal());
    }

    /// <summary>The decay, from one, of equal log-Gaussian peaks whose standard deviation is given in decades.</summary>
    public static Func<double, double> Peaks(double width, params double[] centres)
    {
        (double Time, double Weight)[] parts =
        [
            .. centres.SelectMany(centre =>
                Enumerable.Range(-8, 17).Select(i => (centre * Math.Pow(10, width * i / 2), Math.Exp(-i * i / 8.0)))
            ),
        ];
        var total = parts.Sum(part => part.Weight);
        return time => parts.Sum(part => part.Weight * Math.Exp(-time / part.Time)) / total;
    }

    /// <summary>Columns as a table whose numbers read back exactly.</summary>
    public static string Csv(string header, params double[][] columns) =>
        $"{header}\n"
        + string.Concat(
            columns[0]
                .Select((_, row) => string.Join(',', columns.Select(column => column[row].ToString(CultureInfo.InvariantCulture))) + "\n")
        );

    /// <summary>A peanut's published decay.</summary>
    public static double Peanut(double time) => 0.32 * Math.Exp(-time / 0.033) + 0.70 * Math.Exp(-time / 0.119);

    /// <summary>A table of 200 echoes of one exponential, with a little noise.</summary>
    public static string DecayCsv(double t2, double amplitude = 100)
    {
        var times = Echoes(200, t2 / 40);
        var signal = Curve(times, time => amplitude * Math.Exp(-time / t2), noise: 0.05);
        return "time (s),signal\n"
            + string.Concat(times.Select((time, i) => string.Create(CultureInfo.InvariantCulture, $"{time:G9},{signal[i]:F4}\n")));
    }
}
