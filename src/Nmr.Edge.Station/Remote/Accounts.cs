using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace Nmr.Edge.Station.Remote;

/// <summary>Someone who may sign in. It is no record, so that nothing prints its secret.</summary>
public sealed class Account(string name, Role role, string password)
{
    private readonly byte[] _digest = Digest(password);

    public string Name => name;

    public Role Role => role;

    public bool HasPassword(string offered) => CryptographicOperations.FixedTimeEquals(_digest, Digest(offered));

    /// <summary>A signature that only the holder of the key can make, and that a new password undoes.</summary>
    public byte[] Sign(byte[] key, string text) => HMACSHA256.HashData(HMACSHA256.HashData(key, _digest), Encoding.UTF8.GetBytes(text));

    private static byte[] Digest(string password) => SHA256.HashData(Encoding.UTF8.GetBytes(password));
}

/// <summary>The users of the web page and of the embedded broker. Any thread may use it.</summary>
public sealed class Accounts(IReadOnlyList<Account> users, TimeProvider time)
{
    private readonly AddressLimits _failures = new(perSecond: 0.2, burst: 10, time);

    public bool IsEmpty => users.Count == 0;

    public Account? Named(string? name) => users.FirstOrDefault(user => user.Name == name);

    /// <summary>Whether this address has guessed wrongly so often that it must wait a few seconds.</summary>
    public bool IsLockedOut(IPAddress? from) => _failures.Of(from).IsSpent;

    /// <returns>Null for a wrong name or password, and for any while the address is locked out.</returns>
    public Account? SignIn(string? name, string? password, IPAddress? from)
    {
        if (!IsLockedOut(from) && Named(name) is { } user && user.HasPassword(password ?? ""))
        {
            return user;
        }

        _failures.Of(from).TryTake();
        return null;
    }
}
