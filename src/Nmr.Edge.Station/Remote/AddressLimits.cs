using System.Collections.Concurrent;
using System.Net;

namespace Nmr.Edge.Station.Remote;

/// <summary>A rate limit for each client's address, so that one client cannot use up another's share.</summary>
public sealed class AddressLimits(double perSecond, int burst, TimeProvider time)
{
    private const int MostAddresses = 4096;

    private readonly ConcurrentDictionary<IPAddress, RateLimit> _limits = [];

    public RateLimit Of(IPAddress? address)
    {
        if (_limits.Count > MostAddresses)
        {
            _limits.Clear();
        }

        return _limits.GetOrAdd(address ?? IPAddress.None, _ => new RateLimit(perSecond, burst, time));
    }
}
