namespace Nmr.Edge.Testing;

/// <summary>A made-up IR-CPMG measurement: 60 % at T1 = 50 ms and T2 = 10 ms, and 40 % at T1 = 600 ms and T2 = 100 ms.</summary>
public static class SyntheticSeries
{
    public static double[] Delays { get; } = Synthetic.Delays(16, 0.001, 5);

    public static double[] Echoes { get; } = Synthetic.Echoes(300, 0.002);

    /// <summary>One channel's train after each delay, with noise of 0.002 on a whole signal of one.</summary>
    /// <param name="share">The channel's share of the signal.</param>
    public static double[][] Trains(double share = 1, double efficiency = 1, int seed = 0)
    {
        var clean = Delays.SelectMany(delay =>
            Echoes.Select(time => share * (0.6 * Part(delay, time, 0.05, 0.01) + 0.4 * Part(delay, time, 0.6, 0.1)))
        );
        return [.. Synthetic.Noisy([.. clean], 0.002, seed).Chunk(Echoes.Length)];

        double Part(double delay, double time, double t1, double t2) => (1 - 2 * efficiency * Math.Exp(-delay / t1)) * Math.Exp(-time / t2);
    }

    /// <summary>The series as a Spinsolve saves it.</summary>
    /// <returns>The experiment's folder.</returns>
    public static string Save(Scratch scratch, string folder)
    {
        scratch.Write(
            $"{folder}/acqu.par",
            "echoTime = 2000\nnrEchoes = 300\ntauSteps = 16\nminTau = 1\nmaxTau = 5000\nlogspace = \"yes\"\n"
        );
        scratch.Write($"{folder}/T1IRT2.pt2", "SORPD2LP");
        scratch.Write($"{folder}/T1IRT2.dat", string.Concat(Trains(0.6).Zip(Trains(-0.8, seed: 7), Line)));
        return scratch[folder];

        static string Line(double[] real, double[] imaginary) =>
            string.Join(',', real.Zip(imaginary, (x, y) => FormattableString.Invariant($"{x:G6},{y:G6}"))) + "\r\n";
    }
}
